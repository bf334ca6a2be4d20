function value = without_strings(value)
% The value with MATLAB's strings, at any depth, as the characters that the gateway can read: one
% string becomes a row of them, and an array a cell array of rows.
if isa(value, 'string')
  value = cellstr(value);
  if isscalar(value)
    value = value{1};
  end
elseif isstruct(value)
  for i = 1:numel(value)
    for name = fieldnames(value)'
      value(i).(name{1}) = hydrogen.internal.without_strings(value(i).(name{1}));
    end
  end
elseif iscell(value)
  % A column may have a cell for each of a great many pipes, so only these are visited.
  is_a = @(class_name) cellfun('isclass', value(:), class_name);
  for i = find(is_a('string') | is_a('struct') | is_a('cell'))'
    value{i} = hydrogen.internal.without_strings(value{i});
  end
end
end
