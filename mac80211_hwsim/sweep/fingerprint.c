// SPDX-License-Identifier: GPL-2.0-only
/* Hashes a run's arguments, input files and software. */
#include "sweep/sweep.h"

#include <inttypes.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>
#include <unistd.h>
#include <zlib.h>

#include "guest/installation.h"
#include "lib/os/file.h"
#include "lib/textfile.h"
#include "net/program.h"
#include "util/path.h"

#define FILE_MAX_BYTES (256 << 20)
#define FNV_OFFSET 0xcbf29ce484222325
#define FNV_PRIME 0x100000001b3

/* FNV-1a guards against accidents, which is all that is needed here. */
static void mix_text(uint64_t *hash, const char *text)
{
	do
		*hash = (*hash ^ (unsigned char)*text) * FNV_PRIME;
	while (*text++);
}

static int mix_file(uint64_t *hash, const char *path, struct error *error)
{
	size_t size;
	void *bytes = textfile_read_bytes(path, FILE_MAX_BYTES, &size, error);
	char digest[48];

	if (!bytes)
		return -1;
	snprintf(digest, sizeof(digest), "%zu %lx", size,
		 crc32(0, bytes, size));
	mix_text(hash, digest);
	free(bytes);
	return 0;
}

static int mix_inputs(uint64_t *hash, const struct setup *setup,
		      struct error *error)
{
	const char *path;

	for (size_t i = 0; (path = scenario_input_path(setup->scenario, i));
	     i++)
		if (mix_file(hash, path, error))
			return -1;
	if (setup->daemon_path && mix_file(hash, setup->daemon_path, error))
		return -1;
	return mix_file(hash, installation_program(), error);
}

static void identify_host(struct guest_identity *identity)
{
	struct utsname host;

	uname(&host);
	snprintf(identity->kernel, sizeof(identity->kernel), "%s %s",
		 host.release, host.version);
	file_read_line("/sys/module/maras/srcversion", identity->module,
		       sizeof(identity->module));
}

/* marasd loads its research protocols from beside itself, or else from ../lib. */
static int mix_marasd(uint64_t *hash, struct error *error)
{
	const char *own = getenv("MARAS_PLUGIN");
	char program[PATH_MAX];
	struct path plugin;
	const char *dir;

	/* The shell finds the very marasd that the run will. */
	if (program_output("realpath \"$(command -v marasd)\"", program,
			   sizeof(program)))
		return error_set(error, "cannot find marasd in PATH");
	program[strcspn(program, "\n")] = '\0';
	if (mix_file(hash, program, error) ||
	    (own && *own && mix_file(hash, own, error)))
		return -1;
	dir = dirname(program);
	plugin = path_format("%s/" RESEARCH_FILE, dir);
	if (access(plugin.text, F_OK))
		plugin = path_format("%s/../lib/maras/" RESEARCH_FILE, dir);
	return access(plugin.text, F_OK) ? 0 :
					   mix_file(hash, plugin.text, error);
}

/* A change to marasd or the module must not make the rivals' results stale. */
static int mix_software(uint64_t *hash, struct setup *setup,
			struct error *error)
{
	/* Asked for once, since all the runs of a sweep have one place. */
	static struct guest_identity identity;
	char text[PATH_MAX];

	if (setup->on_host)
		identify_host(&identity);
	else if (!*identity.kernel &&
		 guest_identify(&setup->guest, &identity, error))
		return -1;
	mix_text(hash, identity.kernel);
	if (setup->routing.kind == ROUTING_DAEMON) {
		routing_version(&setup->routing, text, sizeof(text));
		mix_text(hash, text);
	}
	if (!strstr(setup->routing.command ?: "", "marasd"))
		return 0;
	mix_text(hash, identity.module);
	return mix_marasd(hash, error);
}

int fingerprint_run(char *const *argv, struct setup *setup,
		    struct fingerprint *fingerprint, struct error *error)
{
	uint64_t hash = FNV_OFFSET;

	while (*++argv)
		mix_text(&hash, *argv);
	if (mix_inputs(&hash, setup, error) ||
	    mix_software(&hash, setup, error))
		return -1;
	snprintf(fingerprint->text, sizeof(fingerprint->text), "%016" PRIx64,
		 hash);
	snprintf(fingerprint->scenario, sizeof(fingerprint->scenario), "%s",
		 setup->scenario->name);
	snprintf(fingerprint->protocol, sizeof(fingerprint->protocol), "%s",
		 setup->routing.name);
	return 0;
}
