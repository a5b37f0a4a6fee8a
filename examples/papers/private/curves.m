function curves(draw, k, values, names, labels)
% Draws the columns of VALUES over K with DRAW, such as @loglog. LABELS are those of the two axes and the title.
values(~(values > 0)) = NaN;
draw(k, values, 'LineWidth', 1.5);
legend(names, 'Location', 'southoutside');
xlabel(labels{1});
ylabel(labels{2});
title(labels{3});
end
