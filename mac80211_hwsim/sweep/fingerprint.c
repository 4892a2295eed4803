// SPDX-License-Identifier: GPL-2.0-only
/* Hashes a run's arguments, input files and software. */
#include "sweep/fingerprint.h"

#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/utsname.h>
#include <zlib.h>

#include "guest/installation.h"
#include "lib/os/file.h"
#include "net/program.h"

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
	FILE *file = fopen(path, "re");
	unsigned char buffer[65536];
	unsigned long crc = 0;
	size_t length, total = 0;
	char digest[48];

	if (!file)
		return error_set(error, "cannot read %s: %m", path);
	while ((length = fread(buffer, 1, sizeof(buffer), file))) {
		crc = crc32(crc, buffer, length);
		total += length;
	}
	fclose(file);
	snprintf(digest, sizeof(digest), "%zu %lx", total, crc);
	mix_text(hash, digest);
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

/* Work on marasd and the module leaves the rivals' results standing. */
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
	/* The line of shell finds the very marasd that the run will. */
	program_output("command -v marasd", text, sizeof(text));
	text[strcspn(text, "\n")] = '\0';
	return mix_file(hash, text, error);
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
