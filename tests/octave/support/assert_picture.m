function assert_picture(name)
% The example NAME has written a picture that is not blank. The picture is then deleted, so it counts only once.
file = picture_file(name);
brightness = mean(imread(file), 3);
delete(file);
% The margins are left out, for an empty plot has its axes there.
[height, width] = size(brightness);
middle = brightness(round(0.25 * height):round(0.7 * height), round(0.25 * width):round(0.7 * width));
assert(nnz(middle ~= mode(middle(:))) > 100, '%s is blank', name);
end
