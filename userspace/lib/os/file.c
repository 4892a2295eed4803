// SPDX-License-Identifier: GPL-2.0-only
/* Replaces files atomically, and reads and writes one-line files. */
#include "lib/os/file.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

int file_draft_open(struct file_draft *draft, const char *path, mode_t mode)
{
	int fd;

	*draft = (struct file_draft){ .path = path };
	snprintf(draft->draft_path, sizeof(draft->draft_path), "%s.new", path);
	fd = open(draft->draft_path,
		  O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW | O_CLOEXEC, mode);
	if (fd < 0)
		return -1;
	draft->stream = fdopen(fd, "w");
	if (draft->stream)
		return 0;
	close(fd);
	return -1;
}

int file_draft_commit(struct file_draft *draft)
{
	if (fflush(draft->stream) || ferror(draft->stream) ||
	    fsync(fileno(draft->stream)) ||
	    rename(draft->draft_path, draft->path)) {
		file_draft_abandon(draft);
		return -1;
	}
	fclose(draft->stream);
	draft->stream = NULL;
	return 0;
}

void file_draft_abandon(struct file_draft *draft)
{
	int cause = errno;

	if (!draft->stream)
		return;
	fclose(draft->stream);
	draft->stream = NULL;
	unlink(draft->draft_path);
	errno = cause;
}

int file_replace(const char *path, const void *bytes, size_t length,
		 mode_t mode)
{
	struct file_draft draft;

	if (file_draft_open(&draft, path, mode))
		return -1;
	fwrite(bytes, 1, length, draft.stream);
	return file_draft_commit(&draft);
}

int file_read_line(const char *path, char *text, size_t size)
{
	int fd = open(path, O_RDONLY | O_CLOEXEC);
	ssize_t length = fd < 0 ? -1 : read(fd, text, size - 1);

	if (fd >= 0)
		close(fd);
	if (length == 0)
		errno = ENODATA;
	text[length > 0 ? length : 0] = '\0';
	text[strcspn(text, "\n")] = '\0';
	return length > 0 ? 0 : -1;
}

int file_write_line(const char *path, const char *text)
{
	int fd = open(path, O_WRONLY | O_TRUNC | O_CLOEXEC);
	ssize_t length;

	if (fd < 0)
		return -1;
	length = write(fd, text, strlen(text));
	close(fd);
	return length < 0 ? -1 : 0;
}
