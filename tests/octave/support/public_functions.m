function names = public_functions()
% The functions that users call, but for the one that builds the gateway.
folder = fileparts(which('backray_setup'));
[plain, own] = deal(dir(fullfile(folder, '*.m')), dir(fullfile(folder, '+backray', '*.m')));
names = setdiff(regexprep([{plain.name}, strcat('backray.', {own.name})], '\.m$', ''), {'backray_build'});
end
