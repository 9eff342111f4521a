from evenhand.web.pages.session import member_pages

blueprint = member_pages("estates")
