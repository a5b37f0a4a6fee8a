function backray_setup(version)
%BACKRAY_SETUP  Put Backray first on the path, and check that its gateway is built.
%   backray_setup(['v1'])
%
%   With 'v1' the names of AIR Tools behave as in its version 1.3, until the next plain backray_setup; clear all does
%   not end that. Their help describes AIR Tools II, and docs/migration.md what differs.
%
%   It also adds the folder airtools, since packages such as IR Tools look for that word in the path.
%   It warns if another AIR Tools hides Backray's functions. In Octave the gateway is an oct-file, or the MEX file if
%   the environment has BACKRAY_GATEWAY=mex.
%
%   Example:
%     backray_setup
%
%   See also backray_build.
home = fileparts(mfilename('fullpath'));
folders = strsplit(path(), pathsep());
addpath(home, fullfile(home, 'airtools'));
is_first = nargin > 0 && ~isempty(version);
if is_first && ~strcmpi(backray.internal.word('setup', 'version', version), 'v1')
  backray.internal.refuse('setup', 'version', 'must be ''v1'', or left out');
end
backray.version();
backray.internal.air_version(2 - is_first);
backray.internal.warn_of_shadows(home, folders);
end
