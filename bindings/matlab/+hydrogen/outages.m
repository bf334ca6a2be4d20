function result = outages(net, varargin)
%OUTAGES Find what each link does to pressure and supply when it is out of service.
%   RESULT = HYDROGEN.OUTAGES(NET, NAME, VALUE, ...) has a row for each link in link,
%   least_pressure_m, at (a node, or 0), time_s, junctions_below, cut_off_m3s, junctions_cut_off and
%   result: 'solved', 'starved' or 'not_converged'.
%
%   Options: links (indices, or a logical mask; by default every pipe), and those of
%   HYDROGEN.FIREFLOW but for the hydrants.
%
%   See also HYDROGEN.FIREFLOW, HYDROGEN.OPTIMIZE.

narginchk(1, Inf);
options = hydrogen.internal.as_options(varargin);
result = hydrogen.internal.gateway('outages', net, options, @hydrogen.internal.poll);
end
