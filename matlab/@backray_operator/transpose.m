function A = transpose(A)
% The same as A'.
A = ctranspose(A);
end
