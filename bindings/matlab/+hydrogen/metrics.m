function result = metrics(net)
%METRICS Measure a network's size and shape.
%   RESULT = HYDROGEN.METRICS(NET) has the fields of `hydrogen stats --json`: counts such as nodes,
%   links and loops, and indices such as meshedness, mean_degree and mean_path_length.
%
%   See also HYDROGEN.READ, HYDROGEN.GENERATE.

narginchk(1, 1);
result = hydrogen.internal.gateway('metrics', net);
end
