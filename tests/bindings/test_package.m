function test_package(part)
% Tests the MATLAB package under Octave, in a folder that has the examples and everything.inp.
% `hydrogen` on the path is the command, whose answers the package must match.
warning('error', 'hydrogen:infeasible');
feval(part);
disp('passed');
end

function json = command(line)
[status, said] = system(['hydrogen ' line]);
assert(status == 0, said);
json = [];
if ~isempty(strfind(line, '--json'))
  % jsondecode is only right to a few units in the last place.
  json = jsondecode(said);
end
end

function near(ours, theirs)
assert(ours(:), theirs(:), 1e-12 * max(1, max(abs(theirs(:)))));
end

function refused(call, id, words)
try
  call();
catch problem
  assert(strcmp(problem.identifier, ['hydrogen:' id]) && ~isempty(strfind(problem.message, words)), ...
    'expected %s with "%s", but got %s: %s', id, words, problem.identifier, problem.message);
  return
end
error('expected %s with "%s", but there was no error', id, words);
end

function net = everything()
warning('off', 'hydrogen:format', 'local');
net = hydrogen.read('everything.inp');
end

function save_text(file, text)
handle = fopen(file, 'w');
fwrite(handle, text);
fclose(handle);
end

function strings()
% Octave has no strings, so a class of that name stands in, with the one method that is needed.
mkdir('stand_in/@string');
save_text('stand_in/@string/string.m', ...
  'function s = string(text), s = class(struct(''cells'', {cellstr(text)}), ''string''); end');
save_text('stand_in/@string/cellstr.m', 'function cells = cellstr(s), cells = s.cells; end');
addpath('stand_in');

clusters = @(text) struct('kind', {text('urban'), text('rural')}, 'nodes', {12, 6});
assert(isequaln(hydrogen.generate(clusters(@string), string('seed'), 3), ...
  hydrogen.generate(clusters(@char), 'seed', 3)));

net = hydrogen.read(string('village.inp'));
quoted = net;
quoted.title = string(net.title);
quoted.nodes.id = string(net.nodes.id);
quoted.links.id = cellfun(@string, net.links.id, 'UniformOutput', false);
quoted.links.status = string(net.links.status);
hydrogen.write(net, 'plain.inp');
hydrogen.write(quoted, string('quoted.inp'));
assert(fileread('quoted.inp'), fileread('plain.inp'));

choices = repmat({'keep parallel'}, size(net.links.from));
expected = hydrogen.optimize(net, 'choices', choices, 'demand_factor', 1.3, 'effort', 0.01);
for given = {string('keep parallel'), string(choices)}
  problem = struct('choices', given, 'demand_factor', 1.3);
  result = hydrogen.optimize(quoted, problem, 'effort', 0.01);
  assert(result.cost, expected.cost);
end

save_text('one.inp', sprintf('[RESERVOIRS]\nR 60\n[JUNCTIONS]\nJ 10 20\n[PIPES]\nP R J 100 12 130\n'));
one = hydrogen.read('one.inp');
one.links.id = string('main');
hydrogen.write(one, 'one.inp');
one = hydrogen.read('one.inp');
assert(one.links.id, {'main'});
end

function files()
% Through a struct, a network loses nothing that the command's conversion keeps.
net = everything();
assert([numel(net.controls.link), numel(net.rules.id), numel(net.vertices.x)], [9 3 1]);
for name = {'.inp', '.graphml'}
  hydrogen.write(net, ['ours' name{1}]);
  command(['convert everything.inp theirs' name{1} ' 2>&1']);
  assert(fileread(['ours' name{1}]), fileread(['theirs' name{1}]));
end
assert(getfield(hydrogen.read('ours.graphml'), 'links'), net.links, -1e-14);

latin = ['Gr' char(252) 'n'];
save_text('odd name''s [1].inp', ...
  strrep(strrep(fileread('village.inp'), 'Green', latin), '[END]', sprintf('[QUALITY]\nGate 0.7\n')));
net = hydrogen.read('odd name''s [1].inp');
assert(net.nodes.id{10}, latin);
hydrogen.write(net, 'odd name''s [1].inp');
again = hydrogen.read('odd name''s [1].inp');
assert(again.nodes, net.nodes);
assert(~isempty(strfind(char(again.source), 'Gate 0.7')));

save_text('bad.inp', sprintf('[JUNCTIONS]\nA 1\nB x\n'));
refused(@() hydrogen.read('bad.inp'), 'format', 'line 3');
refused(@() hydrogen.read('.'), 'file', 'folder');
refused(@() hydrogen.read('absent.inp'), 'file', 'absent.inp');
refused(@() hydrogen.write(net, 'absent/net.inp'), 'file', 'absent/net.inp');
refused(@() hydrogen.write(net, 'net.txt'), 'badArgument', '.graphml');
before = fileread('ours.inp');
refused(@() hydrogen.write(struct(), 'ours.inp'), 'badArgument', 'net.nodes');
assert(fileread('ours.inp'), before);
assert(isempty(dir('*.tmp')) && isempty(fopen('all')));
warning('error', 'hydrogen:format', 'local');
refused(@() hydrogen.read('everything.inp'), 'format', 'disabled');
end

function hydraulics()
result = hydrogen.solve(everything());
periods = command('solve everything.inp --json 2>/dev/null').periods;
assert(result.time_s, [periods.time_s]);
nodes = [periods.nodes];
links = [periods.links];
for name = {'head_m', 'pressure_m', 'demand_m3s'}
  near(result.(name{1}), [nodes.(name{1})]);
end
near(result.flow_m3s, [links.flow_m3s]);
near(result.velocity_ms, [links.velocity_ms]);
assert(result.status(:)' == 0, strcmp({links.status}, 'closed'));
assert(getfield(hydrogen.solve(everything(), 'duration_s', 0), 'time_s'), 0);

% The least that a struct needs. Hazen-Williams gives the loss.
net.nodes = struct('kind', {{'reservoir', 'junction'}}, 'elevation_m', int8([50 10]));
net.links = struct('from', 1, 'to', 2, 'length_m', 1000, 'diameter_m', 0.2, 'roughness', 130);
net.demands = struct('node', 2, 'base_m3s', 0.03);
loss_m = 10.6667 * 1000 * (0.03 / 130) ^ 1.852 / 0.2 ^ 4.871;
assert(getfield(hydrogen.solve(net), 'pressure_m', {2}), 40 - loss_m, 1e-3);
net.links.status = 'closed';
warning('error', 'hydrogen:cutOff', 'local');
refused(@() hydrogen.solve(net), 'cutOff', 'node 2');
end

function generation()
clusters = struct('kind', {'urban', 'rural'}, 'nodes', {40, 15});
net = hydrogen.generate(clusters, 'tanks', 1, 'pumps', 1, 'seed', intmax('uint64'));
hydrogen.write(net, 'ours.inp');
command('generate --cluster urban:40 --cluster rural:15 --tanks 1 --pumps 1 --seed 18446744073709551615 -o theirs.inp');
assert(rmfield(hydrogen.read('ours.inp'), {'source', 'title'}), rmfield(hydrogen.read('theirs.inp'), {'source', 'title'}));

ours = hydrogen.metrics(net);
theirs = command('stats theirs.inp --json');
assert(sort(fieldnames(ours)), sort(fieldnames(theirs)));
for name = fieldnames(ours)'
  near(ours.(name{1}), double(theirs.(name{1})));
end

[net, report] = hydrogen.generate(getfield(hydrogen.constants(), 'LIBRARY_INSTANCES'));
assert(getfield(hydrogen.metrics(net), 'loops') > 0 && ~isempty(report.name));
assert(getfield(hydrogen.metrics(hydrogen.generate(struct('kind', 'dense', 'nodes', 30, 'loops', 4))), 'loops'), 4);
users = struct('category', 'residential', 'base_load_m3h', {1, 2}, 'pattern', ones(1, 24));
demand = @(users) getfield(hydrogen.metrics(hydrogen.generate(clusters, 'users', users)), 'base_demand_m3s');
assert(demand(users(2)) > demand(users(1)));

town = hydrogen.generate(struct('kind', 'streets', 'nodes', 200), 'population', 9000, 'age_years', 30);
command('generate --cluster streets:200 --population 9000 --age 30 -o town.inp');
real = hydrogen.read('town.inp');
near([town.links.roughness; town.demands.base_m3s], [real.links.roughness; real.demands.base_m3s]);
[alike, ~] = hydrogen.generate([], 'like', real, 'nodes', 120);
command('generate --like town.inp --nodes 120 -o alike.inp 2>&1');
near(alike.links.length_m, getfield(hydrogen.read('alike.inp'), 'links', 'length_m'));
end

function sizing()
net = hydrogen.read('village.inp');
rows = dlmread('catalogue.csv', ',', 1, 2);
problem.catalogue = struct('diameter_m', rows(:, 1) / 1000, 'roughness', rows(:, 2), 'cost_per_m', rows(:, 3));
problem.min_pressure_m = 25;
problem.max_velocity_ms = 2.5;
problem.node_min_pressure_m = nan(size(net.nodes.id));
problem.node_min_pressure_m(strcmp(net.nodes.id, 'Barn')) = 35;
problem.fixed = strcmp(net.links.id, 'P1');
problem.optional = [26 34];
problem.groups = {[2 3 4]};
problem.load_cases = struct('nodes', find(strcmp(net.nodes.id, 'School')), 'flows_m3s', 0.02, 'min_pressure_m', 14);
save_text('limits.csv', sprintf('node,min_pressure_m,max_pressure_m\nBarn,35,\n'));
save_text('fixed.txt', sprintf('P1\n'));
save_text('optional.txt', sprintf('P26\nP34\n'));
save_text('groups.csv', sprintf('pipe,group\nP2,a\nP3,a\nP4,a\n'));
save_text('fire.csv', sprintf('case,node,flow_lps,min_pressure_m\nfire,School,20,14\n'));
flags = [' --catalogue catalogue.csv --min-pressure 25 --max-velocity 2.5 --node-limits limits.csv ' ...
  '--fixed fixed.txt --optional optional.txt --groups groups.csv --load-cases fire.csv --json'];

result = hydrogen.optimize(net, problem, 'method', 'ils', 'ils_iterations', 5, 'seed', 3);
theirs = command(['optimize village.inp --method ils --iterations 5 --seed 3' flags]);
assert(result.feasible && result.finished && result.design(1) == 0);
near(result.cost, theirs.cost);
diameters_mm = [0; rows(:, 1)];
near(diameters_mm(result.design(2:end) + 1), [theirs.pipes.diameter_mm]);
assert(min(result.margins.min_pressure_m) >= 0 && min(result.margins.max_velocity_ms) >= 0);
assert(hydrogen.apply(net, result.design, problem), result.network);
hydrogen.write(result.network, 'sized.inp');
theirs = command(['evaluate sized.inp' flags]);

judged = hydrogen.evaluate(net, [result.design; ones(1, 34)], problem);
assert(judged.cost(1), result.cost);
assert(judged.violation(1) == 0 && judged.violation(2) > 0);
assert(judged.resilience(1), theirs.resilience, 1e-6);
near(judged.cost(2), 24 * sum(net.links.length_m(2:end)));
assert(size(getfield(hydrogen.evaluate(net, []), 'cost')), [0 1]);
assert(getfield(hydrogen.optimize(net, problem, 'start', result.design, 'effort', 0.001), 'cost') <= result.cost);

front = hydrogen.pareto(net, 'effort', 0.01, 'points', 20);
theirs = command('pareto village.inp --effort 0.01 --points 20 -o front.csv --json');
near(front.cost, [theirs.points.cost]);
judged = hydrogen.evaluate(net, front.designs);
assert(numel(front.cost) > 2 && all(judged.violation == 0));
assert([judged.cost, judged.resilience], [front.cost, front.resilience], -1e-5);

assert(getfield(hydrogen.optimize(net, 'method', 'ils', 'ils_iterations', 1, 'time_limit_s', 600), 'finished'));
% Neither of these would end by itself.
assert(~getfield(hydrogen.optimize(net, 'time_limit_s', 0.1), 'finished'));
assert(~getfield(hydrogen.optimize(net, 'effort', Inf, 'progress', @(now) now.solves > 100), 'finished'));

refused(@() hydrogen.optimize(net, 'min_pressure_m', 50, 'effort', 0.001), 'infeasible', 'no design');
warning('off', 'hydrogen:infeasible', 'local');
result = hydrogen.optimize(net, 'min_pressure_m', 50, 'effort', 0.001);
assert(~result.feasible && result.margins.min_pressure_m(strcmp(net.nodes.id, 'Gate')) <= -12);
assert(isempty(getfield(hydrogen.pareto(net, 'min_pressure_m', 50, 'effort', 0.001), 'cost')));
end

function reinforcing()
net = hydrogen.read('village.inp');
problem = struct('choices', 'keep replace parallel', 'demand_factor', 1.3, 'fire_flow_m3s', 0.02);
result = hydrogen.optimize(net, problem, 'effort', 0.02);
theirs = command(['optimize village.inp --existing replace,parallel --demand-factor 1.3 ' ...
  '--fire-flow 20lps --effort 0.02 -o theirs.inp --json']);
near([result.cost, result.capital_cost, sum(result.pipes.cost)], theirs.cost * [1 1 1]);
pipes = theirs.pipes;
if isstruct(pipes)
  pipes = num2cell(pipes);
end
assert(result.pipes.choice, cellfun(@(pipe) pipe.action, pipes, 'UniformOutput', false));
assert(numel(result.network.links.id), 34 + sum(strcmp(result.pipes.choice, 'parallel')));
written = hydrogen.read('theirs.inp');
[~, places] = ismember(result.network.links.id, written.links.id);
near(result.network.links.diameter_m, written.links.diameter_m(places));
assert(sort(result.limits.scenario)', 0:numel(net.demands.node));
assert(result.limits.margin(1), min(result.margins.min_pressure_m), 1e-6);
assert(arrayfun(@(link) result.options{link}.cost(result.design(link)), 1:34)', result.pipes.cost);

% The same by hand, and then with the other side files.
fires = struct('nodes', num2cell(net.demands.node), 'flows_m3s', 0.02, 'min_pressure_m', 14, 'time_s', Inf);
judged = hydrogen.evaluate(net, result.design, rmfield(problem, 'fire_flow_m3s'), 'load_cases', fires);
assert([judged.cost, judged.violation], [result.cost, 0]);
save_text('types.csv', sprintf(['diameter_mm,roughness,cost_per_m,price_list,rating_m\n' ...
  '100,140,30,,100\n200,140,60,,100\n200,140,50,,40\n150,140,70,road,160\n250,140,99,road,160\n']));
save_text('reline.csv', sprintf('diameter_mm,roughness,cost_per_m\n156,150,5\n'));
save_text('pipes.csv', sprintf('pipe,price_list,cost_factor\nP4,road,2\n'));
problem = struct('choices', 'keep,replace,reline', 'outages', 'all', 'outage_pressure_m', 25, 'demand_factor', 1.5);
problem.catalogue = struct('diameter_m', [100 200 200 150 250] / 1000, 'roughness', 140, ...
  'cost_per_m', [30 60 50 70 99], 'price_list', [0 0 0 1 1], 'rating_m', [100 100 40 160 160]);
problem.relinings = struct('diameter_m', 0.156, 'roughness', 150, 'cost_per_m', 5);
problem.price_list = double((1:34) == 4);
problem.cost_factor = 1 + problem.price_list;
theirs = command(['optimize village.inp --existing replace,reline --outages all --outage-pressure 25 ' ...
  '--demand-factor 1.5 --catalogue types.csv --reline reline.csv --pipes pipes.csv --effort 0.01 --json 2>/dev/null']);
assert(theirs.cost > 0);
near(getfield(hydrogen.optimize(net, problem, 'effort', 0.01), 'cost'), theirs.cost);
end

function pumping()
save_text('pumped.inp', sprintf(['[RESERVOIRS]\nR 0\n[JUNCTIONS]\nA 0 0\nB 10 20\n[PIPES]\n' ...
  'P A B 1000 200 130\n[PUMPS]\nU R A HEAD H\n[CURVES]\nH 20 60\nE 10 60\nE 30 80\n[PATTERNS]\nT 2\n' ...
  '[LEAKAGE]\nP 1 0.01\n[ENERGY]\nGlobal Pattern T\nPump U Effic E\nPump U Price 0.1\n[OPTIONS]\nUnits LPS\n']));
net = hydrogen.read('pumped.inp');
hydrogen.write(net, 'ours.inp');
command('convert pumped.inp theirs.inp');
assert(fileread('ours.inp'), fileread('theirs.inp'));
result = hydrogen.solve(net);
flow_m3s = result.flow_m3s(2);
kw = 9.8023 * flow_m3s * result.head_m(strcmp(net.nodes.id, 'A')) / (0.5 + 10 * flow_m3s);
assert(flow_m3s > 0.0201);
assert([result.energy.peak_kw(2), result.energy.cost_per_day], [kw, 24 * 0.2 * kw], -1e-3);
result = hydrogen.optimize(net, 'energy_years', 10, 'discount_rate', 0, 'effort', 0.01);
assert(result.energy_cost, 3650 * 24 * 0.2 * kw, -0.05);
end

function analyses()
net = hydrogen.read('village.inp');
fires = hydrogen.fireflow(net, 'min_pressure_m', 20);
assert(fires.node, net.demands.node);
net.demands.base_m3s(5) = net.demands.base_m3s(5) + fires.available_m3s(5);
assert(getfield(hydrogen.solve(net), 'pressure_m', {fires.limited_by(5)}), 20, 0.01);

outages = hydrogen.outages(net, 'links', [1 8]);
near(outages.cut_off_m3s, [sum(net.demands.base_m3s), 0]);
net.links.status{8} = 'closed';
assert(getfield(hydrogen.solve(net), 'pressure_m', {outages.at(2)}), outages.least_pressure_m(2), 0.01);
refused(@() hydrogen.outages(net, 'links', 35), 'badArgument', 'options.links');
end

function bad_arguments()
net = hydrogen.read('village.inp');
bad = @(call, words) refused(call, 'badArgument', words);
edited = @(words, varargin) bad(@() hydrogen.solve(setfield(net, varargin{:})), words);
edited('net.links.diameter is not known', 'links', 'diameter', 1);
edited('net.links.length_m has 2 values, but must have 34', 'links', 'length_m', [1 2]);
edited('net.links, row 3: the diameter', 'links', 'diameter_m', {3}, -1);
edited('net.links, row 2', 'links', 'to', {2}, 99);
edited('net.links.to must be whole', 'links', 'to', {2}, 1.5);
edited('net.links.minor_loss(4)', 'links', 'minor_loss', {4}, NaN);
edited('one of: junction reservoir tank', 'nodes', 'kind', {1}, {'well'});
edited('net.nodes, row 2: the ID is already', 'nodes', 'id', {2}, {'Gate'});
edited('net.nodes.max_level_m(1)', 'nodes', 'max_level_m', {1}, 4);
edited('net.demands.node is missing', 'demands', 'node', []);
edited('net.options.demand_multiplier', 'options', 'demand_multiplier', NaN);
bad(@() hydrogen.solve('village.inp'), 'net must be a struct');
bad(@() hydrogen.solve([net net]), 'one struct');
bad(@() hydrogen.solve(net, 'duration_s'), 'pairs');
bad(@() hydrogen.optimize(net, 'min_presure_m', 20), 'options.min_presure_m is not known');
bad(@() hydrogen.optimize(net, 'seed', 0.5), 'options.seed');
bad(@() hydrogen.optimize(net, 'method', 'best'), 'anneal ils');
bad(@() hydrogen.optimize(net, 'time_limit_s', -1), 'time_limit_s');
bad(@() hydrogen.optimize(net, 'fixed', 35), 'options.fixed, link 35');
bad(@() hydrogen.optimize(net, 'fixed', 3, 'optional', 3), 'link 3 is both');
bad(@() hydrogen.optimize(net, 'catalogue', struct('diameter_m', 0.1)), 'roughness is missing');
bad(@() hydrogen.optimize(net, 'choices', 'keep mend'), 'is ''mend''');
bad(@() hydrogen.optimize(net, 'fire_pressure_m', 10), 'options.fire_pressure_m is not known');
bad(@() hydrogen.pareto(net, 'method', 'ils'), 'options.method is not known');
bad(@() hydrogen.evaluate(net, ones(34, 1)), '34 columns');
bad(@() hydrogen.evaluate(net, [ones(40, 34); 17 * ones(1, 34)]), 'designs, row 41');
bad(@() hydrogen.apply(net, ones(2, 34)), 'a row of 34');
bad(@() hydrogen.generate(struct('kind', 'urban')), 'clusters.nodes is missing');
bad(@() hydrogen.generate(struct('kind', 'urban', 'nodes', 20, 'meshedness', 9)), 'meshedness');
bad(@() hydrogen.generate(156), 'instance 156');
refused(@() hydrogen.optimize(net, 'effort', Inf, 'progress', @(~) error('hydrogen:mine', 'stop')), 'mine', 'stop');

% Whatever stands in whichever place, the answer is a result or one of our errors.
warning('off', 'all');
junk = {[], NaN, -1, Inf, 0.5, 2 ^ 31, 1i, sparse(1), 'text', ['ab'; 'cd'], {}, {1}, {[]}, cell(3, 1), ...
  struct(), struct('a', {1, 2}), true, @sin, ones(2, 2, 2), single(3), 1:3};
whole = everything();
options = {'catalogue', 'node_min_pressure_m', 'fixed', 'optional', 'groups', 'load_cases', 'duration_s', ...
  'choices', 'relinings', 'cost_factor', 'fire_flow_m3s', 'hydrants', 'outages', 'energy_years'};
for value = junk
  for table = fieldnames(whole)'
    survives(@() hydrogen.write(setfield(whole, table{1}, value{1}), 'junk.inp'));
    if isstruct(whole.(table{1}))
      for column = fieldnames(whole.(table{1}))'
        survives(@() hydrogen.metrics(setfield(whole, table{1}, column{1}, value{1})));
      end
    end
  end
  for option = options
    survives(@() hydrogen.apply(net, ones(1, 34), option{1}, value{1}));
  end
  survives(@() hydrogen.evaluate(net, value{1}));
  survives(@() hydrogen.fireflow(net, 'hydrants', value{1}));
  survives(@() hydrogen.generate([], 'like', value{1}));
  survives(@() hydrogen.generate(value{1}));
  survives(@() hydrogen.read(value{1}));
end
end

function survives(call)
try
  call();
catch problem
  assert(any(strcmp(problem.identifier, {'hydrogen:badArgument', 'hydrogen:file'})), problem.message);
end
end

function help_texts()
overview = fileread(fullfile(fileparts(which('hydrogen.read')), 'Contents.m'));
names = regexprep({dir(fullfile(fileparts(which('hydrogen.read')), '*.m')).name}, '\.m$', '');
assert(numel(names) > 10);
for name = setdiff(names, 'Contents')
  assert(strncmp(get_help_text(['hydrogen.' name{1}]), upper(name{1}), numel(name{1})), name{1});
  assert(~isempty(strfind(overview, ['hydrogen.' name{1} ' '])), name{1});
end
end
