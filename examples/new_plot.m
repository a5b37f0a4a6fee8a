function new_plot()
% A hidden figure for save_plot, with or without a display.
if ~exist('OCTAVE_VERSION', 'builtin')
  figure('Visible', 'off');
  return
end
warning('off', 'Octave:gnuplot-graphics', 'local');
users_toolkit = graphics_toolkit();
toolkit = users_toolkit;
% fltk cannot print a hidden figure.
if strcmp(toolkit, 'fltk') && any(strcmp(available_graphics_toolkits(), 'gnuplot'))
  toolkit = 'gnuplot';
end
hidden = figure('Visible', 'off', 'DeleteFcn', @(varargin) graphics_toolkit(users_toolkit));
graphics_toolkit(hidden, toolkit);
% legend draws for the default toolkit, so that follows the figure's until it closes. It is set last, because
% Octave resets it with a session's first figure.
graphics_toolkit(toolkit);
end
