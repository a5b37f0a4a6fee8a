function save_images(name, images, range)
% Writes images of one height side by side, from black at RANGE(1) to white at RANGE(2).
scaled = cellfun(@(image) [(double(image) - range(1)) / diff(range), ones(size(image, 1), 4)], images, ...
                 'UniformOutput', false);
row = [scaled{:}];
imwrite(uint8(255 * row(:, 1:end - 4)), picture_file(name));
end
