function assert_plots(toolkit)
% In a new session whose default is TOOLKIT, the plotting functions draw and their figures can be saved.
assert(graphics_toolkit(), toolkit);
[A, b, x] = paralleltomo(8);
[~, info] = backray.twin(A, b, 5, [], struct('x_true', x));

% The examples' way, which must leave nothing behind.
warnings = warning();
new_plot();
backray.plot_history(info);
assert(graphics_toolkit(gcf()), graphics_toolkit());
save_plot('history');
assert_picture('history');
assert(graphics_toolkit(), toolkit);
assert(isequal(warning(), warnings) && isempty(get(0, 'Children')));

% A user's way, in a window of the default toolkit.
if have_window_system()
  for draw = {@() backray.show(x), @() show_tomo(A, 500, 0), @() backray.plot_history(info)}
    draw{1}();
    save_plot('window');
    assert_picture('window');
  end
end
end
