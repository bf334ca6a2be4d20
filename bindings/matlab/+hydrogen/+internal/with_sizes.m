function net = with_sizes(net, columns)
% Replaces the columns of net.links that a design changes.
for name = fieldnames(columns)'
  net.links.(name{1}) = columns.(name{1});
end
end
