function sized = apply(net, design, varargin)
%APPLY Give a network's pipes the sizes of a design.
%   SIZED = HYDROGEN.APPLY(NET, DESIGN, NAME, VALUE, ...) takes one row as HYDROGEN.EVALUATE does,
%   and the options of the problem that it is for. A pipe that is not built is closed, and
%   parallel mains are added after the last link.
%
%   See also HYDROGEN.EVALUATE, HYDROGEN.PARETO.

narginchk(2, Inf);
options = hydrogen.internal.as_options(varargin);
sized = hydrogen.internal.with_sizes(net, hydrogen.internal.gateway('apply', net, design, options));
end
