function result = without_graphics(call)
% The result of CALL, while stand-ins that do nothing take the place of the plotting functions. The code that calls
% them still runs, but spares the second or so that Octave needs for a plot.
names = {'new_plot', 'save_plot', 'axes', 'gca', 'set', 'hold', 'plot', 'semilogy', 'loglog', 'text', ...
         'axis', 'ylim', 'xlabel', 'ylabel', 'title', 'legend'};
restore = onCleanup(@() clear('-functions', names{:}));
for name = names
  eval(['function handle = ' name{1} '(varargin), handle = []; end']);
end
result = call();
end
