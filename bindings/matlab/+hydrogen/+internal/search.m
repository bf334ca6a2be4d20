function result = search(command, net, options)
% Runs a search. The clock and the caller's progress function stay on this side of the gateway.
[limit_s, options] = take(options, 'time_limit_s', Inf);
[progress, options] = take(options, 'progress', @(~) false);
if ~(isnumeric(limit_s) && isreal(limit_s) && isscalar(limit_s) && limit_s > 0)
  error('hydrogen:badArgument', 'options.time_limit_s must be a positive number');
end
if ~isa(progress, 'function_handle')
  error('hydrogen:badArgument', 'options.progress must be a function handle');
end
if isfinite(limit_s)
  [effort, options] = take(options, 'effort', Inf);
  options.effort = effort;
end

start = tic();
poll = @(report) should_stop(report, toc(start), limit_s, progress);
result = hydrogen.internal.gateway(command, net, options, poll);
if ~result.feasible
  warning('hydrogen:infeasible', 'no design was found that keeps every limit');
end
end

function [value, options] = take(options, name, value)
if isfield(options, name)
  if ~isempty(options.(name))
    value = options.(name);
  end
  options = rmfield(options, name);
end
end

function stops = should_stop(report, seconds, limit_s, progress)
hydrogen.internal.poll();
report.seconds = seconds;
stops = isequal(progress(report), true) || seconds >= limit_s;
end
