function new_plot()
% A figure that needs no display.
warning('off', 'Octave:gnuplot-graphics');
figure('Visible', 'off');
end
