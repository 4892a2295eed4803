// SPDX-License-Identifier: GPL-2.0-only
/*
 * The module of glibc's name service switch, by which any program finds a node
 * by name. It never answers for a name with a dot, so a node cannot stand in
 * for a host of the Internet.
 */
#include <errno.h>
#include <netdb.h>
#include <nss.h>

#include "lib/os/resolve.h"

#define EXPORT __attribute__((visibility("default")))

EXPORT nss_gethostbyname_r _nss_maras_gethostbyname_r;
EXPORT nss_gethostbyname2_r _nss_maras_gethostbyname2_r;
EXPORT nss_gethostbyaddr_r _nss_maras_gethostbyaddr_r;

/* What a struct hostent points to, in the caller's buffer. */
struct host_data {
	char *addresses[2];
	char *aliases[1];
	char address[ADDRESS_MAX_LENGTH];
	struct name name;
};

static enum nss_status host_not_found(int *error, int *host_error)
{
	*error = ENOENT;
	*host_error = HOST_NOT_FOUND;
	return NSS_STATUS_NOTFOUND;
}

static enum nss_status host_fill(const struct name *name,
				 const struct address *address,
				 struct hostent *host, char *buffer,
				 size_t size, int *error, int *host_error)
{
	size_t padding = -(uintptr_t)buffer % _Alignof(struct host_data);
	struct host_data *data = (void *)(buffer + padding);

	if (size < padding + sizeof(*data)) {
		*error = ERANGE;
		*host_error = NETDB_INTERNAL;
		return NSS_STATUS_TRYAGAIN;
	}
	*data = (struct host_data){ .addresses = { data->address },
				    .name = *name };
	memcpy(data->address, address_bytes(address), address_length(address));
	*host = (struct hostent){
		.h_name = data->name.text,
		.h_aliases = data->aliases,
		.h_addrtype = address_family(address) == FAMILY_IPV4 ? AF_INET :
								       AF_INET6,
		.h_length = (int)address_length(address),
		.h_addr_list = data->addresses,
	};
	return NSS_STATUS_SUCCESS;
}

enum nss_status _nss_maras_gethostbyname2_r(const char *text, int domain,
					    struct hostent *host, char *buffer,
					    size_t size, int *error,
					    int *host_error)
{
	enum family family = domain == AF_INET6 ? FAMILY_IPV6 : FAMILY_IPV4;
	struct address addresses[FAMILIES];
	struct name name;

	if (!name_parse(&name, text) ||
	    resolve_name(&name, addresses, NULL) < 0 ||
	    address_is_any(&addresses[family]))
		return host_not_found(error, host_error);
	return host_fill(&name, &addresses[family], host, buffer, size, error,
			 host_error);
}

enum nss_status _nss_maras_gethostbyname_r(const char *text,
					   struct hostent *host, char *buffer,
					   size_t size, int *error,
					   int *host_error)
{
	return _nss_maras_gethostbyname2_r(text, AF_INET, host, buffer, size,
					   error, host_error);
}

/* Many programs look up every address, so this uses only marasd's cache. */
enum nss_status _nss_maras_gethostbyaddr_r(const void *bytes, socklen_t length,
					   int domain, struct hostent *host,
					   char *buffer, size_t size,
					   int *error, int *host_error)
{
	struct address address = address_from_bytes(bytes, length);
	json_auto_t *reply = resolve_ask(json_pack("{s[s] sb}", "addresses",
						   address_string(&address),
						   "cached", true),
					 0, NULL);
	const char *text;
	struct name name;
	int is_shared;

	if (json_unpack(reply, "{s[{ss sb}]}", "names", "name", &text, "shared",
			&is_shared) ||
	    is_shared || !name_parse(&name, text) ||
	    address_length(&address) != length)
		return host_not_found(error, host_error);
	return host_fill(&name, &address, host, buffer, size, error,
			 host_error);
}
