// SPDX-License-Identifier: GPL-2.0-only
/* The files that marasd finds on its host: its record of sysctls, and resolv.conf. */
#include "fuzz/common/fuzz.h"
#include "marasd/linux/sysctl_record.h"
#include "marasd/router/resolver.h"

/* A name becomes a path that root writes to, so it must stay in its directory. */
static void try_as_record(FILE *file)
{
	const struct sysctl *sysctl;
	struct table entries;

	table_init(&entries, sizeof(sysctl->key), sizeof(*sysctl),
		   SYSCTL_LIMIT);
	sysctl_record_read(&entries, file);
	table_for_each(sysctl, &entries) {
		const char *name = sysctl->key.name;

		fuzz_require(!strncmp(name, "ipv4/", 5) ||
			     !strncmp(name, "ipv6/", 5));
		fuzz_require(name[5] && !strpbrk(name + 5, "./ \n"));
	}
	table_clear(&entries);
}

static void try_as_resolv_conf(FILE *file, enum family family)
{
	struct address server;
	struct prefix all = { 0 };

	rewind(file);
	server = resolver_read(file, family);
	all.address = server;
	fuzz_require(address_is_any(&server) ||
		     (address_family(&server) == family &&
		      prefix_has_host(&all, &server)));
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
	FILE *file = size ? fmemopen((void *)bytes, size, "r") : NULL;

	if (!file)
		return 0;
	try_as_record(file);
	try_as_resolv_conf(file, FAMILY_IPV4);
	try_as_resolv_conf(file, FAMILY_IPV6);
	fclose(file);
	return 0;
}

void fuzz_make_seeds(void)
{
	fuzz_seed_text("maras-sysctls 1\n0 ipv6/forwarding 0\n"
		       "3 ipv4/rp_filter -1\nend\n");
	fuzz_seed_text("# by DHCP\nsearch lan\nnameserver 127.0.0.53\n"
		       "nameserver fe80::1%eth0\nnameserver 198.19.0.53\n"
		       "nameserver 192.0.2.53\nnameserver 2001:db8::53\n");
}
