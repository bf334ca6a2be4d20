function text = as_text(text, name)
% A row of characters, also from one of MATLAB's strings.
text = hydrogen.internal.without_strings(text);
if ~ischar(text) || ~isrow(text)
  error('hydrogen:badArgument', '%s must be text', name);
end
end
