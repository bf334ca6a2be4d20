% Ends searches by an error and by Ctrl-C, and prints the process's memory in MB before, during and
% after. It is typed in at Octave's prompt a line at a time, since an interrupt would end a script.
function mb = memory_mb()
  mb = str2double(regexp(fileread('/proc/self/status'), 'VmData:\s*(\d+)', 'tokens'){1}{1}) / 1024;
end
function stops = raise(~)
  printf('\nduring %f\n', memory_mb());
  error('on purpose');
end
function stops = interrupt(~)
  printf('\nduring %f\n', memory_mb());
  kill(getpid(), SIG().INT);
  stops = false;
end
net = hydrogen.read('village.inp');
% The front's room makes each search hold far more than the interpreter's own memory varies by.
search = @(progress) hydrogen.pareto(net, 'points', 1e6, 'effort', Inf, 'progress', progress);
search(@(~) true);
printf('\nbefore %f\n', memory_mb());
search(@raise);
search(@raise);
printf('\nafter %f\n', memory_mb());
search(@interrupt); disp('not interrupted');
search(@interrupt); disp('not interrupted');
printf('\nafter %f\n', memory_mb());
printf('\nloops %d\n', getfield(hydrogen.metrics(net), 'loops'));
