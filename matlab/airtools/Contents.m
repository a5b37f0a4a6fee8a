% Backray, in the place of AIR Tools.
%
% This folder is on the path for its name alone: packages that build on AIR Tools, such as IR Tools, look for the word
% "airtools" there. The functions are in the folder above.
