% Generates a town, sizes its pipes, and saves it. Then judges designs as an optimiser of your own
% would. Run hydrogen.build first.

net = hydrogen.generate(struct('kind', {'urban', 'rural'}, 'nodes', {30, 10}), 'seed', 7);
net.demands.base_m3s = 1.2 * net.demands.base_m3s;

problem = struct('min_pressure_m', 25, 'max_velocity_ms', 2);
result = hydrogen.optimize(net, problem, 'seed', 1, 'effort', 0.1);
hydrogen.write(result.network, 'town.inp');

flows = hydrogen.solve(hydrogen.read('town.inp'));
is_junction = strcmp(net.nodes.kind, 'junction');
fprintf('cost %.0f for a least pressure of %.2f m\n', result.cost, min(flows.pressure_m(is_junction)));

% A design is a row. Each of these has one pipe a size smaller than the result.
links = numel(result.design);
designs = max(1, repmat(result.design, links, 1) - eye(links));
judged = hydrogen.evaluate(net, designs, problem);
fprintf('%d of %d are feasible\n', sum(judged.violation == 0), numel(judged.violation));
