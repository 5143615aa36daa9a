from django.contrib import admin

from fisheryapp.accounts.forms import AdminSignInForm

admin.site.login_form = AdminSignInForm
admin.site.site_header = admin.site.site_title = "Halieus administration"
