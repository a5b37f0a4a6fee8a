function save_plot(name, width)
% Writes the current figure, WIDTH pixels wide (default 640), and closes it.
if nargin < 2
  width = 640;
end
file = picture_file(name);
if exist('OCTAVE_VERSION', 'builtin')
  print_in_octave(file, width);
else
  print(file, '-dpng');
end
close();
end

function print_in_octave(file, width)
% Each toolkit has its own way to a PNG file without Ghostscript.
warning('off', 'print:nogs', 'local');
height = 420;
size_option = sprintf('-S%d,%d', width, height);
switch graphics_toolkit(gcf())
  case 'gnuplot'
    % print magnifies the fonts by the picture's width over six inches of the screen.
    magnification = width / (6 * get(0, 'ScreenPixelsPerInch'));
    set(findall(gcf(), 'Type', 'axes'), 'FontSize', 14 / magnification);
    print(file, '-dpngcairo', size_option);
  case 'fltk'
    % It renders only what is on the screen.
    set(gcf(), 'Position', [0, 0, width, height], 'Visible', 'on');
    drawnow();
    frame = getframe(gcf());
    imwrite(frame.cdata, file);
  otherwise
    print(file, '-dpng', size_option);
end
end
