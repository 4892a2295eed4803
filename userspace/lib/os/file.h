/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Files that are replaced atomically, and the one-line files of /proc and /sys.
 * The functions return 0, or -1 and errno.
 */
#ifndef LIB_OS_FILE_H
#define LIB_OS_FILE_H

#include <limits.h>
#include <stdio.h>
#include <sys/types.h>

/*
 * A file that is written as PATH.new and renamed once it is whole, so that a
 * crash leaves the old file or the new one.
 */
struct file_draft {
	FILE *stream; /* NULL unless the draft is open */
	const char *path;
	char draft_path[PATH_MAX + sizeof(".new")];
};

/* @path must last as long as the draft. */
int file_draft_open(struct file_draft *draft, const char *path, mode_t mode);
/* Closes the draft. If any write to it has failed, the old file stays. */
int file_draft_commit(struct file_draft *draft);
/* Removes the draft if it is open, and leaves errno alone. */
void file_draft_abandon(struct file_draft *draft);
/* Opens, writes and commits a draft. */
int file_replace(const char *path, const void *bytes, size_t length,
		 mode_t mode);

/* Reads the first line without its newline. On failure @text is empty. */
int file_read_line(const char *path, char *text, size_t size);
/* Writes to a file that exists, in one write as the kernel's files need. */
int file_write_line(const char *path, const char *text);

#endif
