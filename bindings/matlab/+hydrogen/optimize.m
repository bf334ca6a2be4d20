function result = optimize(net, varargin)
%OPTIMIZE Find the cheapest pipe sizes that keep every limit.
%   RESULT = HYDROGEN.OPTIMIZE(NET, NAME, VALUE, ...) also takes its options as a struct, which
%   pairs may follow.
%
%   The problem:
%     catalogue            A struct of columns diameter_m, roughness and cost_per_m. The default is
%                          the built-in one, whose prices are illustrative.
%     min_pressure_m       At every junction; 30 by default. Likewise max_pressure_m.
%     node_min_pressure_m  For each node, with NaN for the default. Likewise node_max_pressure_m.
%     max_velocity_ms      In any pipe.
%     demand_nodes_only    True spares junctions without demand from the minimum.
%     tanks_recover        True makes tanks end no lower than they began.
%     min_resilience       The least network resilience, from 0 to 1.
%     duration_s           How long the limits must hold; the network's duration by default.
%     fixed, optional      Pipes that keep their size, and pipes that may be left unbuilt: indices
%                          of links, or a logical mask.
%     groups               A cell array, each with the indices of pipes that share a size.
%     load_cases           A struct array of nodes, flows_m3s and min_pressure_m, such as fires.
%
%   The search:
%     seed, effort, memory_bytes  They decide the design, unless the search is stopped.
%     time_limit_s         Search this long instead; with effort, at most this long.
%     start                A design to start from. The result is no worse.
%     progress             A function of a struct of cost, violation, solves, progress and seconds.
%                          It is called some 20 times a second, and returns true to stop.
%     method               'anneal', or 'ils' with ils_iterations and ils_perturbation.
%
%   RESULT has feasible, cost, violation, optimal, finished, solves, catalogue, and:
%     design               A row with each link's row in the catalogue, or 0 if it is fixed or unbuilt.
%     network              NET with those sizes.
%     margins              min_pressure_m, max_pressure_m and tank_level_m by node, and
%                          max_velocity_ms by link: what is to spare, negative where a limit is missed.
%   If no feasible design is found, it describes the closest, with the warning hydrogen:infeasible.
%
%   Example:
%     result = hydrogen.optimize(net, 'min_pressure_m', 25, 'effort', 0.1);
%
%   See also HYDROGEN.EVALUATE, HYDROGEN.PARETO, HYDROGEN.WRITE.

narginchk(1, Inf);
result = hydrogen.internal.search('optimize', net, hydrogen.internal.as_options(varargin));
result.network = hydrogen.internal.with_sizes(net, result.network);
end
