function pick = begin(given)
% Starts a script's plot, and fixes its random numbers. pick(full, small) is small if its argument is true.
addpath(fileparts(fileparts(fileparts(mfilename('fullpath')))));
rng(1);
new_plot();
quick = ~isempty(given) && given{1};
pick = @(varargin) varargin{1 + quick};
end
