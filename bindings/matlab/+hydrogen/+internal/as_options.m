function options = as_options(given)
% One struct from an optional struct and the name-value pairs that follow it.
options = struct();
if ~isempty(given) && isstruct(given{1}) && isscalar(given{1})
  options = given{1};
  given(1) = [];
end
if mod(numel(given), 2) ~= 0
  error('hydrogen:badArgument', 'options must come in pairs of a name and a value');
end
for i = 1:2:numel(given)
  name = hydrogen.internal.as_text(given{i}, 'the name of an option');
  if ~isvarname(name)
    error('hydrogen:badArgument', 'options.%s is not known here', name);
  end
  options.(name) = given{i + 1};
end
end
