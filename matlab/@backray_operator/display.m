function display(A) %#ok<DISPLAY>
% What the prompt shows.
fprintf('%s =\n\n', inputname(1));
disp(A);
fprintf('\n');
end
