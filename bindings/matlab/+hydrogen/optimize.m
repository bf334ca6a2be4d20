function result = optimize(net, varargin)
%OPTIMIZE Find the cheapest pipe sizes that keep every limit.
%   RESULT = HYDROGEN.OPTIMIZE(NET, NAME, VALUE, ...) also takes its options as a struct, which
%   pairs may follow.
%
%   The problem:
%     catalogue            A struct of columns diameter_m, roughness and cost_per_m. The default is
%                          the built-in one, whose prices are illustrative. It may have price_list, a
%                          whole number, and rating_m.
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
%     demand_factor        Multiplies every demand.
%     min_diameter_m, max_gradient_m_per_km, min_velocity_ms  For the pipes that are laid.
%     limit_new_pipes_only True spares the pipes that are kept from max_velocity_ms.
%     guards               False lets a search drain tanks and choke pumps.
%     energy_years         Adds the present worth of pumping, by discount_rate (0.05) and the
%                          network's prices or energy_price_per_kwh.
%
%   Pipes that are in the ground:
%     choices              Any of the words new, omit, keep, replace, parallel and reline, for every
%                          pipe; or a cell with such words for each link.
%     relinings            A struct of columns diameter_m, roughness (afterwards) and cost_per_m.
%     price_list, cost_factor, link_min_diameter_m, link_max_diameter_m
%                          For each link, with NaN for the default.
%
%   Scenarios, numbered in this order. A time of Inf is every hydraulic step.
%     load_cases           A struct array of nodes, flows_m3s and min_pressure_m. It may have
%                          closed_links, other_pressure_m, demand_factor, max_velocity_ms and time_s,
%                          which is the peak by default.
%     fire_flow_m3s        A fire at each of the hydrants, by default the junctions with a demand,
%                          with fire_pressure_m (14) at fire_time_s (Inf).
%     outages              'all', or links to take out of service in turn, with outage_pressure_m (14).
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
%     improved             False if the search was stopped while it had only its start.
%     impossible           True if it has proven that no design is feasible.
%     design               A row with each link's row in the catalogue, or 0 if it is fixed or unbuilt.
%                          If pipes have choices, it is the row in options: see HYDROGEN.EVALUATE.
%     pipes                By link: choice, and the type, diameter_m, roughness and cost of the work.
%     network              NET with that work done. Parallel mains follow the last link.
%     capital_cost, energy_cost  The parts of the cost.
%     margins              For each kind of limit, by node or by link: what is to spare, negative
%                          where it is missed.
%     limits               The tightest of each scenario, and of each kind in normal running, least
%                          margin first: kind, node, link, scenario, time_s, value, bound and margin.
%     cautions             What an engineer would object to, with the same columns.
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
