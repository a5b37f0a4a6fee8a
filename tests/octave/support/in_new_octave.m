function [status, output] = in_new_octave(code, shell_prefix)
% Runs CODE in another Octave with the same path, after SHELL_PREFIX in its shell.
script = [tempname() '.m'];
clean_up = onCleanup(@() delete(script));
file = fopen(script, 'w');
fprintf(file, 'addpath(''%s'', ''%s'');\n%s\n', fileparts(which('backray_setup')), ...
        fileparts(mfilename('fullpath')), code);
fclose(file);
[status, output] = system([shell_prefix ' octave-cli --no-init-file --no-history --quiet ' script ' 2>&1']);
end
