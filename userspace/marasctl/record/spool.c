// SPDX-License-Identifier: GPL-2.0-only
/*
 * Appends lines to the newest file, and deletes the oldest files. Nothing is ever
 * rewritten, which spares flash and lets a power cut harm only the last lines.
 */
#include "marasctl/record/spool.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/param.h>
#include <sys/stat.h>
#include <unistd.h>

#include "marasctl/util/format.h"

#define NAME_DIGITS 8
#define NAME_SUFFIX ".jsonl"
#define NAME_FORMAT "%08lu" NAME_SUFFIX
/* A file is a small part of the record, so that deleting one loses little. */
#define FILE_PARTS 16
#define FILE_MIN_BYTES (32 << 10)
/* The previous daemon's recorder may still be writing its last lines. */
#define LOCK_TRIES 30
#define LOCK_PAUSE_US 100000

struct contents {
	unsigned long oldest, newest, count;
	off_t bytes;
};

static struct contents spool_list(const struct spool *spool)
{
	struct contents found = { .oldest = ULONG_MAX };
	DIR *directory = opendir(spool->path);
	const struct dirent *entry;
	struct stat file;

	if (!directory)
		return found;
	while ((entry = readdir(directory))) {
		const char *name = entry->d_name;
		unsigned long number = strtoul(name, NULL, 10);

		if (strspn(name, "0123456789") != NAME_DIGITS ||
		    strcmp(name + NAME_DIGITS, NAME_SUFFIX) != 0 ||
		    fstatat(spool->directory, name, &file, 0))
			continue;
		found.oldest = MIN(found.oldest, number);
		found.newest = MAX(found.newest, number);
		found.bytes += file.st_size;
		found.count++;
	}
	closedir(directory);
	return found;
}

/* Deletes the oldest file, if the record is too large and has another. */
static bool spool_shrink(const struct spool *spool, off_t most_bytes)
{
	struct contents found = spool_list(spool);

	if (found.count < 2 ||
	    (found.bytes <= most_bytes && found.count < SPOOL_MAX_FILES))
		return false;
	return !unlinkat(spool->directory, formatted(NAME_FORMAT, found.oldest),
			 0);
}

static int spool_begin_file(struct spool *spool)
{
	struct contents found = spool_list(spool);

	spool->file_bytes = 0;
	spool->file_limit_bytes =
		MAX(MIN(found.bytes, spool->limit_bytes) / FILE_PARTS,
		    FILE_MIN_BYTES);
	spool->fd = openat(spool->directory,
			   formatted(NAME_FORMAT, found.newest + 1),
			   O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0640);
	if (spool->fd < 0)
		return -1;
	fsync(spool->directory);
	/* A file passes its limit by less than one buffer. */
	while (spool_shrink(spool, spool->limit_bytes -
					   spool->file_limit_bytes -
					   SPOOL_BUFFER_BYTES))
		continue;
	return 0;
}

/* Returns 0 or an errno. The next try writes over whatever a failed one left. */
static int spool_write(struct spool *spool)
{
	if (spool->fd < 0 && spool_begin_file(spool))
		return errno;
	for (size_t done = 0; done < spool->length;) {
		ssize_t length = pwrite(spool->fd, spool->buffer + done,
					spool->length - done,
					spool->file_bytes + (off_t)done);

		if (length < 0)
			return errno;
		done += length;
	}
	return fdatasync(spool->fd) ? errno : 0;
}

/* On a full disk, old files are deleted, but only down to half of the record. */
static bool spool_make_room(struct spool *spool, int failure)
{
	if (failure != ENOSPC && failure != EDQUOT)
		return false;
	if (!spool->floor_bytes)
		spool->floor_bytes = spool_list(spool).bytes / 2;
	return spool_shrink(spool, spool->floor_bytes);
}

static bool spool_drain(struct spool *spool)
{
	int failure;

	do
		failure = spool_write(spool);
	while (spool_make_room(spool, failure));
	if (failure && failure != spool->failure)
		fprintf(stderr,
			"marasctl: cannot write the record in %s: %s; it goes on once the disk takes writes again\n",
			spool->path, strerror(failure));
	spool->failure = failure;
	if (failure)
		return false;
	spool->file_bytes += (off_t)spool->length;
	spool->length = 0;
	return true;
}

bool spool_flush(struct spool *spool)
{
	if ((!spool->length && !spool->lost) || !spool_drain(spool) ||
	    (spool->file_bytes < spool->file_limit_bytes && !spool->lost))
		return false;
	close(spool->fd);
	spool->fd = -1;
	return true;
}

void spool_add(struct spool *spool, const json_t *line)
{
	size_t room = sizeof(spool->buffer) - spool->length;
	size_t length = json_dumpb(line, spool->buffer + spool->length, room,
				   JSON_COMPACT | JSON_REAL_PRECISION(10));

	if (!length || length >= room || spool->lost) {
		spool->lost++;
		return;
	}
	spool->length += length;
	spool->buffer[spool->length++] = '\n';
	/* The tables of a large mesh do not fit until the next flush. */
	if (spool->length > sizeof(spool->buffer) / 2 && !spool->failure &&
	    spool_drain(spool))
		while (spool_shrink(spool,
				    spool->limit_bytes - SPOOL_BUFFER_BYTES))
			continue;
}

static int spool_lock(const struct spool *spool, struct error *error)
{
	for (int i = 0; i < LOCK_TRIES; i++) {
		if (!flock(spool->directory, LOCK_EX | LOCK_NB) ||
		    errno != EWOULDBLOCK)
			return 0;
		usleep(LOCK_PAUSE_US);
	}
	return error_set(
		error,
		"another recorder is writing in %s; stop it, or give each node a directory of its own",
		spool->path);
}

static void make_directories(const char *path)
{
	for (const char *at = path; *at; at++)
		if (!at[1] || at[1] == '/')
			mkdir(formatted("%.*s", (int)(at + 1 - path), path),
			      0755);
}

int spool_open(struct spool *spool, const char *path, off_t limit_bytes,
	       struct error *error)
{
	spool->path = path;
	spool->limit_bytes = limit_bytes;
	spool->fd = -1;
	make_directories(path);
	spool->directory = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	if (spool->directory < 0 || access(path, W_OK))
		error_set(
			error,
			"cannot make or write the directory %s: %m; marasd's recorder needs one that belongs to root, and under systemd one in /var/lib/maras",
			path);
	else if (!spool_lock(spool, error))
		return 0;
	if (spool->directory >= 0)
		close(spool->directory);
	return -1;
}

void spool_close(struct spool *spool)
{
	spool_flush(spool);
	if (spool->fd >= 0)
		close(spool->fd);
	close(spool->directory);
}
