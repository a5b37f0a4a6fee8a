function assert_close(got, want, tolerance)
% The two have one size, and differ by at most TOLERANCE in relative norm.
assert(isequal(size(got), size(want)), 'size %s, expected %s', mat2str(size(got)), mat2str(size(want)));
gap = norm(double(got(:)) - double(want(:)));
assert(gap <= tolerance * norm(double(want(:))), 'relative error %.2e exceeds %.0e', gap / norm(want(:)), tolerance);
end
