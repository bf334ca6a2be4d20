function write(net, file)
%WRITE Write a network as an EPANET .inp file or as GraphML, whole or not at all.
%   HYDROGEN.WRITE(NET, FILE) goes by the extension, .inp or .graphml. An .inp file is in
%   NET.options.flow_units. It keeps the sections that NET does not hold, such as water quality,
%   from the file that NET was read from; GraphML has no place for those.
%
%   See also HYDROGEN.READ.

narginchk(2, 2);
file = hydrogen.internal.as_text(file, 'file');
[folder, ~, extension] = fileparts(file);
if ~any(strcmpi(extension, {'.inp', '.graphml'}))
  error('hydrogen:badArgument', '%s must end in .inp or .graphml', file);
end
bytes = hydrogen.internal.gateway('write', net, strcmpi(extension, '.graphml'));
if isfolder(file)
  error('hydrogen:file', '%s cannot be written: it is a folder', file);
end

[~, name] = fileparts(tempname());
draft = fullfile(folder, [name '.tmp']);
[handle, reason] = fopen(draft, 'w');
if handle < 0
  error('hydrogen:file', '%s cannot be written: %s', file, reason);
end
remover = onCleanup(@() discard(draft));
written = fwrite(handle, bytes, 'uint8');
% A full disk may only show when the last buffer is flushed, which seeking does.
is_whole = written == numel(bytes) && fseek(handle, 0, 'eof') == 0 && ftell(handle) == numel(bytes);
if fclose(handle) ~= 0 || ~is_whole
  error('hydrogen:file', '%s cannot be written whole', file);
end
if hydrogen.internal.is_octave()
  % Octave's movefile goes through a shell, and expands wildcards.
  [failed, reason] = rename(tilde_expand(draft), tilde_expand(file));
else
  [moved, reason] = movefile(draft, file);
  failed = ~moved;
end
if failed
  error('hydrogen:file', '%s cannot be written: %s', file, reason);
end
end

function discard(file)
if isfile(file)
  delete(file);
end
end
