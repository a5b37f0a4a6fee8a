function panel(side)
% Starts the left (1) or right (2) half of a plot. Under gnuplot, subplot's axes would lose their titles.
axes('Position', [0.5 * side - 0.39, 0.18, 0.365, 0.69]);
end
