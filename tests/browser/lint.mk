# Lints and type-checks the playground with Debian's eslint and TypeScript.

WEB_SCRIPTS := $(wildcard server/web/*.js)

.PHONY: lint-web

lint: lint-web

# A Node.js from elsewhere does not look in Debian's module folder by itself.
lint-web:
	NODE_PATH=/usr/share/nodejs /usr/bin/eslint --format unix --max-warnings 0 $(WEB_SCRIPTS)
	/usr/bin/tsc --allowJs --checkJs --strict --noEmit --skipLibCheck --target es2022 \
		--module es2022 --lib es2022,dom,dom.iterable $(WEB_SCRIPTS)
