function build(prefix)
%BUILD Compile the gateway, once. It needs a C compiler, and leave to write in the package's folder.
%   HYDROGEN.BUILD() links the library that was installed together with the package.
%   HYDROGEN.BUILD(PREFIX) links the one that `make install PREFIX=...` put there.
%
%   The gateway loads the shared library from that place, so that a bug in the library is an error
%   and does not end the session.

package = fileparts(mfilename('fullpath'));
if nargin < 1
  prefix = fileparts(fileparts(fileparts(fileparts(package))));
end
prefix = hydrogen.internal.as_text(prefix, 'prefix');
if ~exist(fullfile(prefix, 'include', 'hydrogen.h'), 'file')
  error('hydrogen:file', 'HydroGen is not installed in %s: run make install, and give its PREFIX', prefix);
end

% Changing folder makes the prefix absolute, and spares the compiler's command line the others.
start = pwd();
restore = onCleanup(@() cd(start));
cd(prefix);
include = fullfile(pwd(), 'include');
lib = fullfile(pwd(), 'lib');
cd(fullfile(fileparts(package), 'src'));
sources = dir('*.c');
output = fullfile('..', '+hydrogen', '+internal');
if hydrogen.internal.is_octave()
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
