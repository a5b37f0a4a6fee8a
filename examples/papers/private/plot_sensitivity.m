function plot_sensitivity(found, name)
% Dots are actual errors, and circles their bounds.
place = repmat(1:7, size(found.actual, 1), 1);
semilogy(place(:), max(found.actual(:), 1e-6), '.', place(:), max(found.bound(:), 1e-6), 'o');
set(gca(), 'XTick', 1:7, 'XTickLabel', found.cases, 'XLim', [0.5 7.5]);
xlabel('what is perturbed');
ylabel('error (dots) and bound (circles)');
title(name);
end
