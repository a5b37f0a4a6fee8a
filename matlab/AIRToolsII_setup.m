function AIRToolsII_setup(varargin)
%AIRTOOLSII_SETUP  The same as backray_setup, for scripts written for AIR Tools II.
%   Arguments are ignored, and the path is never saved.
%
%   Example:
%     AIRToolsII_setup
backray_setup();
end
