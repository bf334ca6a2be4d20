function result = evaluate(net, designs, varargin)
%EVALUATE Judge many designs in one call, for an optimiser of your own.
%   RESULT = HYDROGEN.EVALUATE(NET, DESIGNS, NAME, VALUE, ...) takes the problem's options, as
%   HYDROGEN.OPTIMIZE does. Each row of DESIGNS has a value for each link: its row in the catalogue,
%   or 0 for a fixed link or an optional pipe that is not built. If pipes have choices, the value is
%   a row of RESULT.options{LINK}, a table of choice, type, diameter_m, roughness and cost. Give
%   empty DESIGNS to get those first.
%
%   RESULT has a row for each design in cost, resilience and violation, which is the most by which
%   any limit is missed: 0 if the design is feasible, and Inf if the hydraulics have no solution.
%   It also has the catalogue. Each call sets the problem up, so give it a whole population at once.
%
%   See also HYDROGEN.OPTIMIZE, HYDROGEN.APPLY.

narginchk(2, Inf);
options = hydrogen.internal.as_options(varargin);
result = hydrogen.internal.gateway('evaluate', net, designs, options, @hydrogen.internal.poll);
end
