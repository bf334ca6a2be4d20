function build(prefix)
%BUILD Compile the gateway, once. It needs a C compiler, and leave to write in the package's folder.
%   HYDROGEN.BUILD() links the library that was installed together with the package.
%   HYDROGEN.BUILD(PREFIX) links the one in an unpacked release, in the PREFIX of `make install`,
%   or in a checkout where Cargo has built it.
%
%   The gateway loads the shared library from that place, so that a bug in the library is an error
%   and does not end the session. On Windows it loads a copy, which is put beside it.

package = fileparts(mfilename('fullpath'));
if nargin < 1
  prefix = fileparts(fileparts(fileparts(fileparts(package))));
end
prefix = hydrogen.internal.as_text(prefix, 'prefix');
if ~exist(fullfile(prefix, 'include', 'hydrogen.h'), 'file')
  error('hydrogen:file', 'HydroGen is not installed in %s: give the PREFIX of make install or a release', prefix);
end

% Changing folder makes the prefix absolute, and spares the compiler's command line the others.
start = pwd();
restore = onCleanup(@() cd(start));
cd(prefix);
include = fullfile(pwd(), 'include');
[shared, linked] = hydrogen.internal.find_library(pwd());
lib = fileparts(shared);
cd(fullfile(fileparts(package), 'src'));
sources = dir('*.c');
output = fullfile('..', '+hydrogen', '+internal');
if ispc()
  % Windows has no run path, but looks beside the gateway. Octave does not quote the arguments.
  clear('hydrogen_mex', 'hydrogen.internal.hydrogen_mex');
  copyfile(shared, output, 'f');
  if hydrogen.internal.is_octave()
    mex(['"-I' include '"'], sources.name, ['"-L' lib '"'], '-l:hydrogen.dll', ...
      '-o', fullfile(output, 'hydrogen_mex.mex'));
  else
    mex('-largeArrayDims', ['-I' include], '-outdir', output, '-output', 'hydrogen_mex', ...
      sources.name, linked);
  end
elseif hydrogen.internal.is_octave()
  % mkoctfile puts its arguments and variables into a shell command as they are: hence two quotings.
  quoted = @(text) ['''' strrep(text, '''', '''\''''') ''''];
  tool = quoted(fullfile(OCTAVE_HOME(), 'bin', 'mkoctfile'));
  flags = quoted([' -L' quoted(lib) ' -Xlinker -rpath -Xlinker ' quoted(lib)]);
  command = sprintf('CPATH=%s LDFLAGS="$(%s -p LDFLAGS)"%s %s --mex %s -lhydrogen -o %s 2>&1', ...
    quoted(include), tool, flags, tool, strjoin({sources.name}, ' '), ...
    fullfile(output, 'hydrogen_mex.mex'));
  [status, said] = system(command);
  if status ~= 0
    error('hydrogen:build', 'the gateway did not compile:\n%s', said);
  end
else
  mex('-largeArrayDims', 'CFLAGS=$CFLAGS -std=c99', ['LDFLAGS=$LDFLAGS -Wl,-rpath,"' lib '"'], ...
    ['-I' include], ['-L' lib], '-lhydrogen', '-outdir', output, '-output', 'hydrogen_mex', sources.name);
end
rehash();
end
