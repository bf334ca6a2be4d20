function text = as_text(text, name)
% A row of characters, also from one of MATLAB's strings.
if isstring(text) && isscalar(text)
  text = char(text);
end
if ~ischar(text) || ~isrow(text)
  error('hydrogen:badArgument', '%s must be text', name);
end
end
