function net = with_sizes(net, built)
% Replaces the columns of net.links that a design changes. Parallel mains add links and vertices.
if numel(built.links.from) > numel(net.links.from)
  net.links = built.links;
  net.vertices = built.vertices;
else
  for name = {'diameter_m', 'roughness', 'status'}
    net.links.(name{1}) = built.links.(name{1});
  end
end
end
