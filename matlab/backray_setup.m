function backray_setup()
%BACKRAY_SETUP  Put Backray on the path, and check that its gateway is built.
%   In Octave the gateway is an oct-file, or the MEX file if the environment has BACKRAY_GATEWAY=mex.
%
%   Example:
%     backray_setup
%
%   See also backray_build.
addpath(fileparts(mfilename('fullpath')));
backray.version();
end
