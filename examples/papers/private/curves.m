function curves(draw, k, values, names, labels, corner)
% Draws the columns of VALUES over K with DRAW, such as 'loglog'. LABELS are those of the two axes and the title,
% and CORNER is the legend's.
values(~(values > 0)) = NaN;
feval(draw, k, values, 'LineWidth', 1.5);
axis([k(1), k(end), 0.9 * min(values(:)), 1.1 * max(values(:))]);
decades = ceil(log10(min(values(:)))):floor(log10(max(values(:))));
if numel(decades) > 1
  set(gca(), 'YTick', 10.^decades(1:ceil(end / 7):end), 'YMinorTick', 'off');
else
  set(gca(), 'YScale', 'linear');
end
legend(names, 'Location', corner);
legend('boxoff');
xlabel(labels{1});
ylabel(labels{2});
title(labels{3});
end
