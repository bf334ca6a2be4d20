function [net, report] = generate(clusters, varargin)
%GENERATE Make an artificial network.
%   NET = HYDROGEN.GENERATE(CLUSTERS, NAME, VALUE, ...) makes a settlement for each element of the
%   struct array CLUSTERS. Each has a kind ('rural', 'dense', 'urban' or 'streets') and a number of
%   nodes, and may have x_m, y_m, min_radius_m, max_radius_m, radius_exponent, and meshedness or
%   loops. Streets may have dead_ends (a share of the junctions) and pipe_length_m.
%
%   NET = HYDROGEN.GENERATE([], 'like', REAL, 'nodes', N) makes a look-alike of the network REAL, by
%   default of as many nodes.
%
%   NET = HYDROGEN.GENERATE(N) makes network N of the library, from 1 to 155.
%
%   Options: seed, reservoirs, tanks, pumps, inter_cluster_pipes, duration_h, min_pressure_m,
%   roughness, mean_elevation_m, elevation_deviation_m, hill_spacing_m, demand_rule
%   ('single_category' or 'mixed_categories'), and users: a struct array with a category
%   ('residential', 'industry', 'commercial', 'public' or 'energy') and any of share, base_load_m3h,
%   per_km and pattern (24 factors). For towns: population, consumption_lpd, min_diameter_mm,
%   zone_height_m, age_years and demand_growth.
%
%   [NET, REPORT] = ... also gives the name in the library, and missing_loops, missing_pipes,
%   missing_dead_ends and excess_head_m: what could not be made as asked.
%   Without REPORT, any of those draws a warning.
%
%   Example:
%     net = hydrogen.generate(struct('kind', {'urban', 'rural'}, 'nodes', {60, 20}), 'seed', 7);
%
%   See also HYDROGEN.READ, HYDROGEN.METRICS.

narginchk(1, Inf);
result = hydrogen.internal.gateway('generate', clusters, hydrogen.internal.as_options(varargin));
net = result.net;
report = result.report;
shortfalls = [report.missing_loops, report.missing_dead_ends, report.missing_pipes, report.excess_head_m];
if nargout < 2 && any(shortfalls > 0)
  warning('hydrogen:shortfall', ['%d loops, %d dead ends and %d pipes between clusters had no ' ...
    'room, and the sources were raised by %.1f m'], shortfalls);
end
end
