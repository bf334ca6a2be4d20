function front = pareto(net, varargin)
%PARETO Find the front of cost against network resilience.
%   FRONT = HYDROGEN.PARETO(NET, NAME, VALUE, ...) takes the options of HYDROGEN.OPTIMIZE but for
%   the method, and points: the most designs to keep.
%
%   FRONT has a row for each design, cheapest first, in cost, resilience and designs. It also has
%   feasible, finished, solves and catalogue. If no feasible design is found it has no rows, with the
%   warning hydrogen:infeasible.
%
%   See also HYDROGEN.OPTIMIZE, HYDROGEN.APPLY.

narginchk(1, Inf);
front = hydrogen.internal.search('pareto', net, hydrogen.internal.as_options(varargin));
end
