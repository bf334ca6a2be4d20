function result = gateway(varargin)
% Calls the MEX file, or says how to make it.
persistent is_built
if isempty(is_built)
  if ~isfile(fullfile(fileparts(mfilename('fullpath')), ['hydrogen_mex.' mexext()]))
    error('hydrogen:build', 'the gateway is not compiled yet: run hydrogen.build');
  end
  is_built = true;
end
inputs = hydrogen.internal.without_strings(varargin);
result = hydrogen.internal.hydrogen_mex(inputs{:});
end
