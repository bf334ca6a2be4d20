function result = solve(net, varargin)
%SOLVE Find a network's heads and flows over its duration.
%   RESULT = HYDROGEN.SOLVE(NET, NAME, VALUE, ...) has a column for each report time in time_s, and
%   a row for each node in head_m, pressure_m, demand_m3s and cut_off_m3s, and for each link in
%   flow_m3s, velocity_ms and status (0 closed, 1 open, 2 active). A head is NaN where no water can
%   reach. RESULT.energy has cost_per_day, and by link kwh, cost and peak_kw over the duration.
%
%   Options: duration_s (0 is the snapshot at time zero) and tolerance_m.
%
%   Hydraulics without a solution are the error hydrogen:unsolved. A demand that is cut off from its
%   sources draws the warning hydrogen:cutOff, and a tank that gives more than it holds
%   hydrogen:overdraft.
%
%   See also HYDROGEN.READ, HYDROGEN.OPTIMIZE.

narginchk(1, Inf);
options = hydrogen.internal.as_options(varargin);
result = hydrogen.internal.gateway('solve', net, options, @hydrogen.internal.poll);
end
