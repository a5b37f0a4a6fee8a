function draw_paths(image, paths, name, pause_time)
% Draws a test problem's rays or circles over its image, view by view. PATHS is 4 x rays x views.
half = size(image, 1) / 2;
reach = 1.2 * half;
if ~strncmp(name, 'seismic', 7)
  reach = max(2 * half, 1.05 * max(abs(reshape(paths(1:2, :), [], 1))));
end
figure();
imagesc([0.5 - half, half - 0.5], [half - 0.5, 0.5 - half], image);
colormap(gray());
axis('xy', 'equal');
axis([-reach, reach, -reach, reach]);
hold('on');
rays = plot(NaN, NaN, 'r-');
hold('off');
turn = linspace(0, 2 * pi, 100)';
for view = 1:size(paths, 3)
  [x, y] = deal(paths([1 3], :, view), paths([2 4], :, view));
  if strcmp(name, 'sphericaltomo')
    [x, y] = deal(x(1, :) + cos(turn) * diff(x), y(1, :) + sin(turn) * diff(x));
  end
  [x(end + 1, :), y(end + 1, :)] = deal(NaN);
  set(rays, 'XData', x(:), 'YData', y(:));
  title(sprintf('%s: view %d of %d', name, view, size(paths, 3)));
  drawnow();
  pause(pause_time);
end
end
