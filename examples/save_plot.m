function save_plot(name, width)
% Writes the current figure, WIDTH pixels wide (default 640), and closes it.
if nargin < 2
  width = 640;
end
if exist('OCTAVE_VERSION', 'builtin')
  warning('off', 'print:nogs');
  % Octave scales the fonts with the width.
  set(findall(gcf(), 'Type', 'axes'), 'FontSize', 6000 / width);
  print(picture_file(name), '-dpngcairo', sprintf('-S%d,420', width));
else
  print(picture_file(name), '-dpng');
end
close();
end
