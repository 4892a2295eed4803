// SPDX-License-Identifier: GPL-2.0-only
/* Reads the host's name servers from resolv.conf. */
#include "marasd/router/resolver.h"

#include "marasd/services/gateway.h"

const char *const resolver_anycast[FAMILIES] = {
	[FAMILY_IPV4] = "198.19.0.53",
	[FAMILY_IPV6] = "fd53::53",
};

struct address resolver_read(FILE *file, enum family family)
{
	struct prefix server = { .bits = 8 * family_length(family) };
	char line[256], word[64];

	while (fgets(line, sizeof(line), file))
		if (sscanf(line, "nameserver %63s", word) == 1 &&
		    address_parse(&server.address, word) &&
		    address_family(&server.address) == family &&
		    !gateway_prefix_fault(&server, NULL) &&
		    strcmp(address_string(&server.address),
			   resolver_anycast[family]) != 0)
			return server.address;
	return (struct address){ 0 };
}

/* If the first file names only a cache on loopback, one of the others has its servers. */
struct address resolver_find(enum family family)
{
	static const char *const paths[] = {
		"/etc/resolv.conf",
		"/run/systemd/resolve/resolv.conf",
		"/run/NetworkManager/no-stub-resolv.conf",
		"/tmp/resolv.conf.d/resolv.conf.auto",
	};
	struct address resolver = { 0 };

	for (size_t i = 0;
	     i < sizeof(paths) / sizeof(*paths) && address_is_any(&resolver);
	     i++) {
		FILE *file = fopen(paths[i], "re");

		if (!file)
			continue;
		resolver = resolver_read(file, family);
		fclose(file);
	}
	return resolver;
}
