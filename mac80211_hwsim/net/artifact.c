// SPDX-License-Identifier: GPL-2.0-only
#include "net/artifact.h"

#include <dirent.h>
#include <errno.h>
#include <ftw.h>
#include <stdbool.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define OPEN_DIRECTORIES 16

static int cannot_write(const struct artifact *artifact, struct error *error)
{
	return error_set(error, "cannot write %s: %s", artifact->path,
			 strerror(errno));
}

int artifact_open(struct artifact *artifact, struct error *error)
{
	struct stat status;

	if (!artifact->path)
		return 0;
	if (!strcmp(artifact->path, "-")) {
		artifact->file = fdopen(dup(STDOUT_FILENO), "w");
	} else if (!lstat(artifact->path, &status) &&
		   !S_ISREG(status.st_mode)) {
		/* A device, a pipe or a link must not be replaced. */
		artifact->file = fopen(artifact->path, "we");
	} else {
		snprintf(artifact->draft_path, PATH_MAX, "%s.part",
			 artifact->path);
		artifact->file = fopen(artifact->draft_path, "we");
	}
	return artifact->file ? 0 : cannot_write(artifact, error);
}

int artifact_copy(struct artifact *artifact, const char *from,
		  struct error *error)
{
	char buffer[BUFSIZ];
	FILE *source;
	size_t bytes;
	bool failed;

	if (!artifact->file)
		return 0;
	source = fopen(from, "re");
	if (!source)
		return error_set(error, "cannot read %s: %s", from,
				 strerror(errno));
	do {
		bytes = fread(buffer, 1, sizeof(buffer), source);
		fwrite(buffer, 1, bytes, artifact->file);
	} while (bytes == sizeof(buffer));
	failed = ferror(source);
	fclose(source);
	return failed ? error_set(error, "cannot read %s", from) : 0;
}

int artifact_commit(struct artifact *artifact, struct error *error)
{
	if (!artifact->file)
		return 0;
	if (fflush(artifact->file) || ferror(artifact->file) ||
	    (*artifact->draft_path &&
	     rename(artifact->draft_path, artifact->path))) {
		cannot_write(artifact, error);
		artifact_abandon(artifact);
		return -1;
	}
	fclose(artifact->file);
	artifact->file = NULL;
	return 0;
}

void artifact_abandon(struct artifact *artifact)
{
	if (!artifact->file)
		return;
	fclose(artifact->file);
	artifact->file = NULL;
	if (*artifact->draft_path)
		unlink(artifact->draft_path);
}

static int copy_entry(const char *from, const char *to, const char *name,
		      struct error *error)
{
	char source[PATH_MAX], target[PATH_MAX];
	struct artifact copy = { .path = target };
	bool failed;

	snprintf(source, sizeof(source), "%s/%s", from, name);
	snprintf(target, sizeof(target), "%s/%s", to, name);
	failed = artifact_open(&copy, error) ||
		 artifact_copy(&copy, source, error) ||
		 artifact_commit(&copy, error);
	artifact_abandon(&copy);
	return failed ? -1 : 0;
}

int artifact_copy_directory(const char *from, const char *to,
			    struct error *error)
{
	DIR *directory = opendir(from);
	struct dirent *entry;
	int status = 0;

	/* A guest that did not boot has written nothing. */
	if (!directory)
		return 0;
	while (!status && (entry = readdir(directory)))
		if (entry->d_name[0] != '.')
			status = copy_entry(from, to, entry->d_name, error);
	closedir(directory);
	return status;
}

static int remove_entry(const char *path, const struct stat *status, int type,
			struct FTW *walk)
{
	remove(path);
	return 0;
}

void artifact_remove_directory(const char *path)
{
	nftw(path, remove_entry, OPEN_DIRECTORIES, FTW_DEPTH | FTW_PHYS);
}
