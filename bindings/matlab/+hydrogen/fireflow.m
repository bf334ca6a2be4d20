function result = fireflow(net, varargin)
%FIREFLOW Find the fire flow that is available at each hydrant.
%   RESULT = HYDROGEN.FIREFLOW(NET, NAME, VALUE, ...) has a row for each hydrant in node,
%   available_m3s, limited_by (a node, or 0), time_s, static_pressure_m, residual_pressure_m and
%   result: 'solved', 'unlimited', 'already_low', 'cut_off' or 'not_converged'. The flow is the most
%   that leaves the hydrant and every junction with a demand at the least pressure, at every step.
%
%   Options:
%     hydrants              Indices of junctions, or a logical mask; by default those with a demand.
%     min_pressure_m        14 by default.
%     duration_s, time_s    Another duration, or the one time to study.
%     excuse_low_junctions  True leaves out the junctions that are too low without any fire.
%
%   See also HYDROGEN.OUTAGES, HYDROGEN.OPTIMIZE.

narginchk(1, Inf);
options = hydrogen.internal.as_options(varargin);
result = hydrogen.internal.gateway('fireflow', net, options, @hydrogen.internal.poll);
end
