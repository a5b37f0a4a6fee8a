function pick = begin(given)
% Starts a script, and fixes its random numbers. pick(full, small) is small if the script's argument is true.
addpath(fileparts(fileparts(fileparts(mfilename('fullpath')))));
rng(1);
quick = ~isempty(given) && given{1};
pick = @(varargin) varargin{1 + quick};
end
