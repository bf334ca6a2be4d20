function [shared, linked] = find_library(prefix)
% The shared library under a prefix or in a checkout, and the file that a linker takes for it.
if ispc()
  % Cargo names the import library after its toolchain: Microsoft's, or MinGW.
  names = {'hydrogen.dll'};
  imports = {'hydrogen.lib', 'hydrogen.dll.lib', 'libhydrogen.dll.a'};
elseif ismac()
  names = {'libhydrogen.dylib'};
  imports = names;
else
  names = {'libhydrogen.so'};
  imports = names;
end
shared = first_of(prefix, names);
linked = first_of(prefix, imports);
end

function file = first_of(prefix, names)
for folder = {'lib', 'bin', fullfile('target', 'release')}
  for name = names
    file = fullfile(prefix, folder{1}, name{1});
    if isfile(file)
      return
    end
  end
end
error('hydrogen:file', ['%s has no %s: in a checkout, run ' ...
  'cargo rustc -p hydrogen-ffi --release --crate-type cdylib'], prefix, names{1});
end
